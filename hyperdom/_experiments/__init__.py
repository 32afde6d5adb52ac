"""The steps of the Snakemake workflow."""
