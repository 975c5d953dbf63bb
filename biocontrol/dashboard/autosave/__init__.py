"""Saving each browser tab's work as it changes, and bringing it back at the next visit.

`folders` holds the files, `tabs` writes them and `restoring` reads them. `owner` recognises whoever started Biocontrol,
`arrival` decides which tab a page gets, `session` ties the two, and `view` is what the Files page shows of it all.
"""
