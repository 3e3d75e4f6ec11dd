"""`python -m femembrane`."""

from femembrane.cli import main

main()
