"""From what the readers give to a site × time archive, in bounded memory."""
