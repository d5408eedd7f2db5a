"""The experiment harness: config, plan, run, store, analysis and report, each importing only those before."""
