ui_resources = []
