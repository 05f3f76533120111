"""What every sheet is written with: pages, tables, styles and charts."""
