"""``report.html``: a folder's answers as one page that can be sent."""
