"""What everything else needs: errors, findings, files, geodesy and how numbers are written."""
