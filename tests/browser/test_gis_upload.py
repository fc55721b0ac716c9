"""Files from a GIS department, given to the upload boxes."""

import geopandas as gpd
from browser import PIPES, TOWNS
from gis_files import written, zipped


def test_the_other_boxes_outlast_the_first_upload_and_a_zipped_geodatabase_loads(user):
    """A box that is drawn anew drops the file that is on its way into it."""
    lines = gpd.read_file(PIPES).to_crs(32632)
    user.open()
    box = user.page.get_by_test_id("stFileUploader").filter(has_text="Pipelines").element_handle()
    user.upload("Towns", "valley.csv", TOWNS)
    assert box.evaluate("box => box.isConnected")
    user.upload("Pipelines", "network.gdb.zip", zipped(written(lines, "gdb")))
    user.sees("4 towns, 1 served already")
    user.sees('network.gdb.zip/layer.gdb: Columns were guessed: "name" as name, "status" as status')
