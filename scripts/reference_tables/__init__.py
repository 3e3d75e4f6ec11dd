"""The rigid cap's reference tables, from the peers alone. Nothing here imports femembrane."""
