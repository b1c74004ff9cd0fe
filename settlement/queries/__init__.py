"""Members' queries on their statements: raising, answering, and following an upheld one to its bill."""
