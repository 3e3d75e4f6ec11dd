"""How does a patch's error fall as its mesh is refined?"""
