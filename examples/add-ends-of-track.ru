# Adds an endOfTrack for each buffer stop that lacks one. railML has them from 3.2 on.
INSERT {
  [] a rail:EndOfTrack ; rail:id ?id ; rail:realisation "physicalEnd" ; rail:refersTo ?stop
}
WHERE {
  ?stop a rail:BufferStop ; rail:id ?stopId .
  MINUS { ?end a rail:EndOfTrack ; rail:refersTo ?stop }
  BIND (CONCAT("eot_", ?stopId) AS ?id)
}
