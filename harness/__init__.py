"""The experiment harness. Each folder imports only from those before it: core, readers, problems, config, store, plan,
run, analysis, report, and then cli and api.py."""
