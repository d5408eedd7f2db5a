"""capdp's own rows as series, whether they come from a results folder, a data frame or a file."""
