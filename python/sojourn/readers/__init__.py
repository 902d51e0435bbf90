"""Readers turn files into Arrow tables. They know formats, and no demography."""
