"""Is a finished particle wrapped by the membrane that it sticks to?"""
