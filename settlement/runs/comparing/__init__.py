"""Why a bill changed between two runs."""
