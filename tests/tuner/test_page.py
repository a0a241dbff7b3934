from urllib.parse import unquote

import numpy as np
import pytest

import netsim
from tests.tuner.browser import open_page, slide, start_chromium, wait_for

NETLIST = """# A resistor to ground\r
.sweep 1GHz 2GHz 11\r
.param r=100ohm  twice={2*r}   # keep this\r
port P1 <img/src/onerror>\r
resistor <b>R</b> <img/src/onerror> 0 r=r\r
resistor R2 <img/src/onerror> loose r=twice\r
.goal S11 below -20dB\r
"""
CURVE = "return document.querySelector('#plots > div').data.find(trace => trace.name === arguments[0]).y"


@pytest.fixture(scope="module")
def browser():
    chromium = start_chromium()
    if chromium is None:
        pytest.skip("chromium and chromedriver are not installed")
    yield chromium
    chromium.quit()


def level(ohms):
    return 20 * np.log10(abs(ohms - 50) / (ohms + 50))


def text_of(browser, selector):
    return browser.find_element("css selector", selector).text


def test_tuning_from_slider_to_saved_netlist(browser, tmp_path):
    """One test, since a browser is slow to start and the tests run in several processes."""
    path = tmp_path / "load.net"
    path.write_bytes(NETLIST.encode())
    measured = netsim.sweep(netsim.loads(".sweep 1GHz 2GHz 5\nport P a z0=75\nload L a z=60"))
    with netsim.tune(path, measured, browser=False) as page:
        open_page(browser, page.url)
        assert browser.execute_script(CURVE, "S11") == pytest.approx([level(100)] * 11)
        assert browser.execute_script(CURVE, "S11 measured") == pytest.approx([level(60)] * 5)
        assert "Fail" in text_of(browser, "#goals")

        slide(browser, "r", 55)
        assert browser.execute_script(CURVE, "S11") == pytest.approx([level(55)] * 11)
        assert "Pass" in text_of(browser, "#goals")
        assert browser.find_element("name", "twice").get_attribute("value") == "110"

        browser.find_element("id", "reset").click()
        wait_for(browser, "document.querySelector('#goals .fail')")
        browser.find_element("id", "optimize").click()
        wait_for(browser, "document.querySelector('#goals .pass')")

        field = browser.find_element("name", "r")
        browser.execute_script("arguments[0].select()", field)
        field.send_keys("0.06k\n")
        wait_for(browser, "document.querySelector('[name=r]').value === '60'")
        browser.find_element("id", "save").click()
        wait_for(browser, "document.getElementById('status').textContent === 'Saved'")
        assert path.read_bytes() == NETLIST.replace("r=100ohm", "r=60ohm").encode()

        path.write_text(NETLIST.replace("r=r\r", "r=<b>x</b>"))
        wait_for(browser, "!document.getElementById('error').hidden")
        assert "load.net:5:" in text_of(browser, "#error") and "<b>x</b>" in text_of(browser, "#error")
        path.write_text(NETLIST.replace("100ohm", "75ohm"))
        wait_for(browser, "document.querySelector('[name=r]').value === '75'")
        assert not browser.find_element("id", "error").is_displayed()
        assert "node 'loose'" in text_of(browser, "#warnings")
        wait_for(browser, "document.getElementById('picture').naturalWidth")
        wait_for(browser, "decodeURIComponent(document.getElementById('picture').src).includes('>75 Ω<')")
        assert "&lt;b&gt;R&lt;/b&gt;" in unquote(browser.find_element("id", "picture").get_attribute("src"))
        assert len(browser.find_elements("css selector", "img")) == 1
        browser.find_element("id", "picture").click()
        wait_for(browser, "picture.width === picture.naturalWidth")
