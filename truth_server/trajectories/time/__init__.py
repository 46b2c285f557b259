"""When each fix was taken: the columns, their spellings, and time zones."""
