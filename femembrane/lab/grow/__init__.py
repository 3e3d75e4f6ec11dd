"""How a population of buds grows in time, from free Gag to released shells."""
