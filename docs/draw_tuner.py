"""Takes the picture of the tuning page, in Chromium: python -m docs.draw_tuner"""

import io

from PIL import Image

import netsim
from docs.snippets import ROOT
from tests.tuner.browser import open_page, slide, start_chromium, wait_for

if __name__ == "__main__":
    with start_chromium() as browser, netsim.tune(ROOT / "netlists/lna.net", browser=False) as page:
        browser.set_window_size(1360, 1240)
        open_page(browser, page.url)
        slide(browser, "l_in", 4.5)
        # The schematic is drawn again once the slider rests.
        wait_for(browser, "picture.complete && decodeURIComponent(picture.src).includes('>4.5 nH<')")
        Image.open(io.BytesIO(browser.get_screenshot_as_png())).save(
            ROOT / "docs/images/tuner.webp", lossless=True
        )
