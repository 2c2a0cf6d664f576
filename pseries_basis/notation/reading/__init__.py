"""The stages of reading: characters to tokens, prose set apart, foreign calls to our trees."""
