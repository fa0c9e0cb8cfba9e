"""Debian's own Python runs this, since only it has QGIS. It draws each layer with no set-up.

python3 qgis_render.py FOLDER 'FILE|layername=LAYER'...
"""

import json
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize


def render(source, picture):
    layer = QgsVectorLayer(source, "layer", "ogr")
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent().buffered(layer.extent().width() / 20))
    settings.setOutputSize(QSize(1400, 900))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(str(picture))
    places = (
        settings.mapToPixel().transform(each.geometry().pointOnSurface().asPoint())
        for each in layer.getFeatures()
        if each.hasGeometry()
    )
    return {
        "aliases": layer.attributeAliases(),
        "legend": [item.label() for item in layer.renderer().legendSymbolItems()],
        "colours": [image.pixelColor(int(place.x()), int(place.y())).name() for place in places],
    }


application = QgsApplication([], False)
application.initQgis()
folder, *sources = sys.argv[1:]
print(json.dumps([render(source, Path(folder, f"{n}.png")) for n, source in enumerate(sources)]), flush=True)
