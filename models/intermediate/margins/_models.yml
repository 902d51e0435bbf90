models:
  - name: int_streams
    config: {meta: {needs: margins}}
    description: >-
      Migrants of all ages. One row for each year, subgroup, origin and destination; 0 for staying.
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: subgroup
        description: "{{ doc('subgroup') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: persons
        description: "{{ doc('persons') }}"

  - name: int_rescaled_flows
    config: {meta: {needs: margins}, materialized: scratch_table}
    description: "Streams fitted to the margins: the rows of `rescaled_flows`."
    columns:
      - name: year
        description: "{{ doc('year') }}"
      - name: origin
        description: "{{ doc('origin') }}"
      - name: destination
        description: "{{ doc('destination') }}"
      - name: sample_persons
        description: Weighted migrants in the input, of all ages.
      - name: persons
        description: Migrants after fitting to the margins.

  - name: int_margins
    config: {meta: {needs: margins}}
    description: The `margins` input, with each year's leavers scaled to its arrivals.
    columns:
      - name: file_name
        description: "{{ doc('file_name') }}"
      - name: year
        description: "{{ doc('year') }}"
      - name: place
        description: "{{ doc('place') }}"
      - name: in_migrants
        description: Published arrivals.
      - name: out_migrants
        description: Published leavers, scaled.
      - name: arriving
        description: The year's arrivals in all places.
      - name: leaving
        description: The year's leavers from all places, as published.
