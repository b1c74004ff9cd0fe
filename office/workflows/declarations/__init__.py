"""BCQ declarations: what a seller uploads, and which counts once its buyer confirms it."""
