"""Buttons, fields and scrolling columns, which know nothing of terminals."""
