"""Work that people start in the browser or the API, and that workers carry out."""
