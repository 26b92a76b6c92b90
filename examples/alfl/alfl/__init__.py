"""ALFL, a lazy functional language, as a plug-in of affixkit."""
