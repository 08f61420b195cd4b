"""Films, and their containers: GIF, MP4, numbered PNGs and a web page."""
