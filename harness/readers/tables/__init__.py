"""Text or a workbook, read as headings and cells. Nothing here knows of knapsacks or timings, or imports pandas."""
