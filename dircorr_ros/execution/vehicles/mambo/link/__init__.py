"""Talking to the drone through pyparrot, over WiFi or Bluetooth."""
