"""What is shown for a model and a measure, described once for the Design page and the report.

| Module | Holds |
|---|---|
| `catalog` | The measures, and the order of the sections |
| `section` | The types: `DashboardMeasure`, `Section`, and what a section is given |
| `blocks` | What a section can show: headline figures, charts, tables, notes |
| `reliability`, `availability` | One measure each, with the sections that only it has |
| `throughput`, `sinks` | For a model with a demand, and for one with several sinks |
| `importance`, `cut_sets`, `gains`, `uncertainty`, `comparison` | Written once for all measures |

Nothing here uses Streamlit or writes a report. `views/design/blocks.py` draws the blocks on the
page, and `report/network.py` writes them to the report.
"""
