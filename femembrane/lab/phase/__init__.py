"""Where do buds stall, and where does one case lie beside that boundary?"""
