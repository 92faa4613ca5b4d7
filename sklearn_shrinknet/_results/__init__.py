"""Views of a fitted result, in arrays and in sentences, for all that shows or writes one."""
