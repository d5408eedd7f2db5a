"""One file for each benchmark tool. Each has `from_json`, `from_text` or both, and `recognise.py` lists them."""
