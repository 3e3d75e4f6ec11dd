"""Does a coat that bends close, snap or stay open?"""
