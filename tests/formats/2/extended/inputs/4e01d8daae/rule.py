def choose(request, routes, channels, keep):
    return 0 if keep < channels.measure(routes[0]).K else None
