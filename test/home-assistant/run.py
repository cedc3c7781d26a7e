"""Starts Home Assistant without its default integrations, so with no discovery, analytics or cloud.

Arguments: the configuration folder, and the broker's port. It prints READY and an access token.
"""

import asyncio
import contextlib
import logging
import os
import sys
from datetime import timedelta

from homeassistant import bootstrap, config, core, loader
from homeassistant.components.http.config import async_get_and_load_store
from homeassistant.config_entries import ConfigEntries
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import recorder
from homeassistant.setup import async_setup_component

INTEGRATIONS = ["homeassistant", "http", "auth", "api", "recorder", "history", "sensor", "mqtt"]
# The device's page needs these too.
FRONTEND = ["frontend", "logbook"]


async def main(folder, broker_port):
    hass = core.HomeAssistant(folder)
    loader.async_setup(hass)
    settings = await config.async_hass_config_yaml(hass)
    hass.config_entries = ConfigEntries(hass, settings)
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    await async_process_ha_core_config(hass, {"unit_system": "metric", "country": "GB"})
    recorder.async_initialize_recorder(hass)
    for name in INTEGRATIONS + (FRONTEND if os.environ.get("SCREENSHOT") else []):
        if not await async_setup_component(hass, name, settings):
            sys.exit(f"{name} could not be set up")
    if not hass.config_entries.async_entries("mqtt"):
        flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
        others = {"set_client_cert": False, "set_ca_cert": "off", "transport": "tcp"}
        broker = {"broker": "127.0.0.1", "port": broker_port, "other_settings": others}
        await hass.config_entries.flow.async_configure(flow["flow_id"], broker)
    user = await hass.auth.async_create_user("Test", group_ids=["system-admin"])
    token = await hass.auth.async_create_refresh_token(user, "http://127.0.0.1/", access_token_expiration=timedelta(hours=1))
    running = asyncio.create_task(hass.async_run())
    while hass.state is not core.CoreState.running:
        await asyncio.sleep(0.1)
    # A new address for the web server is taken back after five minutes, unless someone confirms it.
    with contextlib.suppress(HomeAssistantError):
        await (await async_get_and_load_store(hass)).async_promote_pending()
    print("READY", hass.auth.async_create_access_token(token), flush=True)
    await running


logging.basicConfig(level=logging.WARNING)
asyncio.run(main(sys.argv[1], int(sys.argv[2])))
