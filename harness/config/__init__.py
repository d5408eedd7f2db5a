"""From a YAML file to a validated Experiment. Nothing here runs a plug-in."""
