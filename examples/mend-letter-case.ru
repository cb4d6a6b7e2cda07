# Gives these values their right letter case, on whichever element they stand.
DELETE { ?element ?attribute ?written }
INSERT { ?element ?attribute ?right }
WHERE {
  VALUES (?attribute ?right) {
    (rail:type "fixedBufferStop") (rail:type "brakingBufferStop")
    (rail:type "headRamp") (rail:type "sleeperCross")
    (rail:realisation "physicalEnd") (rail:realisation "endOfSupervision")
  }
  ?element ?attribute ?written .
  FILTER (?written != ?right && LCASE(STR(?written)) = LCASE(?right))
}
