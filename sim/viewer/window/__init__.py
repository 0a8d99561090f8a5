"""The interactive window and its congestion debugger. `window.app.watch` is the way in."""
