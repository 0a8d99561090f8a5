"""Files that are installed with the package: scenarios, themes, page templates and pictures."""
