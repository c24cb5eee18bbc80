"""The review sheet (核实表): its entries, what they do to the forms, and the workbook that lists the open doubts."""
