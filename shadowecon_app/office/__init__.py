"""The library of saved analyses, and who may sign in."""
