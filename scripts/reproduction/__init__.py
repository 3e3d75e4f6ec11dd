"""The figures and the table of scripts/reproduce_paper.py."""
