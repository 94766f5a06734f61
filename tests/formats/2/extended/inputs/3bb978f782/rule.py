def choose(request, routes, channels, keep):
    return 0 if channels.measure(routes[0]).K > keep else None
