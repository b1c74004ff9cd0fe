"""The back office's pages, a module for each area. A page is a function whose blocks one template renders."""
