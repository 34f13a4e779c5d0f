cli = []
