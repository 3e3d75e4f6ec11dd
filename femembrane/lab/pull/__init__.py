"""What force draws a patch to each height?"""
