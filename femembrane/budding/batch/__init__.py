"""The traps of many buds at once, from polynomials of the energy. `landscape` finds one."""
