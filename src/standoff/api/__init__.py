"""Joins the layers into what the commands do."""
