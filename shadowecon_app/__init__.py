"""All that a person sees or that is stored for them, over `shadowecon_core`. Internal."""
