- id: railml-rdf-validate
  name: validate railML
  description: Checks railML 3 files, with the project's settings and baseline.
  entry: railml-rdf validate
  language: python
  files: (?i)\.(railmlx?|xml)(\.gz)?$
  # One run for all files, since references may cross them.
  require_serial: true
