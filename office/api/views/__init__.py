"""The API's views other than master data and tables, each with its serializers."""
