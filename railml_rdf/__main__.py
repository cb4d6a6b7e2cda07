from railml_rdf.cli import run

if __name__ == "__main__":
    run()
