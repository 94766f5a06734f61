"""The Gymnasium environments, for the extra ``gym``."""
