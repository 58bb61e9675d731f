// With grants: which lanes of a beat hold a pilot (TS 38.211 table 6.4.1.2.2.2-1), and which one. Latency 6.
// A symbol that is followed by its fourth power gets a group at the end of each eighth. Model: nr/ptrs.py.
module pnt_pilot_places (
  input  logic                            clk_i,
  input  logic [  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [pnt_pkg::PACKET_BITS-1:0] packet_i,
  // Whether groups have two pilots, not four.
  output logic                            pairs_o,
  output logic [      pnt_pkg::LANES-1:0] is_pilot_o,
  // The last pilot of a group.
  output logic [      pnt_pkg::LANES-1:0] is_end_o,
  // Of a lane that holds a pilot: its group, and its number in the symbol.
  output logic [    pnt_pkg::LANES*3-1:0] group_o,
  output logic [    pnt_pkg::LANES*5-1:0] number_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int GROUPS = 8;
  localparam int BITS = 13;
  // Holds -LANES .. 3, the offsets of lane 0 at which a group reaches into the beat.
  localparam int NEAR_BITS = $clog2(LANES < 4 ? 4 : LANES) + 1;
  localparam int INDEX_BITS = pnt_pkg::PACKET_SIZE_BITS;
  localparam logic [(16<<INDEX_BITS)-1:0] SIZES = pnt_pkg::SIZES;
  localparam logic [31:0] GROUP_COUNTS = pnt_pkg::PATTERN_GROUPS, PER_GROUP = pnt_pkg::PATTERN_PER_GROUP;
  localparam logic [(2<<INDEX_BITS)-1:0] CLASSES = pnt_pkg::SIZE_CLASSES;
  localparam logic [3:0] FOLLOWED = 4'(pnt_pkg::FOURTH_CLASS_MASK);
  genvar k, group, lane;

  // Stage 1.
  wire [INDEX_BITS-1:0] index = packet_i[pnt_pkg::PACKET_SIZE_LSB+:INDEX_BITS];
  wire [2:0] pattern = packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3];
  wire has_pilots = 32'(packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN;
  wire unused_fields = |packet_i;
  logic [BITS-1:0] size_q, position_q;
  logic [3:0] groups_q, groups_qq;
  logic pairs_q, pairs_qq, followed_q, followed_qq;
  always_ff @(posedge clk_i) begin
    size_q     <= SIZES[16*index+:BITS];
    position_q <= BITS'(beat_i) << $clog2(LANES);
    groups_q   <= has_pilots ? GROUP_COUNTS[4*pattern+:4] : '0;
    pairs_q    <= has_pilots && PER_GROUP[4*pattern+:4] == 4'd2;
    followed_q <= !has_pilots && pattern != '0 && FOLLOWED[CLASSES[2*index+:2]];
  end

  // Stage 2. Every group starts near an eighth of the symbol. Groups of four lie flush with both its ends.
  generate for (k = 0; k <= 8; k++) begin : g_eighth
    localparam logic [3:0] K = k;
    wire [BITS+2:0] size = (BITS + 3)'(size_q);
    wire [BITS+2:0] times = K == 4'd7 ? (size << 3) - size :
        (K[0] ? size : '0) + (K[1] ? size << 1 : '0) + (K[2] ? size << 2 : '0) + (K[3] ? size << 3 : '0);
    logic [BITS-1:0] place_q;
    always_ff @(posedge clk_i) place_q <= BITS'(times >> 3);
  end endgenerate

  logic [BITS-1:0] position_qq, lead_q, from_inner_q, from_first_q, from_last_q;
  always_ff @(posedge clk_i) begin
    {groups_qq, pairs_qq, followed_qq, position_qq} <= {groups_q, pairs_q, followed_q, position_q};
    // How far an inner group starts ahead of its eighth.
    lead_q <= pairs_q ? BITS'(1) : groups_q == 4'd8 ? BITS'(2) - (size_q >> 4) : BITS'(2);

    from_inner_q <= position_qq + lead_q;
    from_first_q <= position_qq;
    from_last_q  <= position_qq + BITS'(4);
  end

  logic pairs;
  pnt_delay #(.CYCLES(2)) u_pairs (.clk_i, .rst_i(1'b0), .data_i(pairs_qq), .data_o(pairs));
  logic hit_pairs_q;
  always_ff @(posedge clk_i) {pairs_o, hit_pairs_q} <= {hit_pairs_q, pairs};

  // Stages 3 to 5: a group's eighth, how far lane 0 lies into the group, and the lanes that lie within it.
  generate for (group = 0; group < GROUPS; group++) begin : g_group
    localparam int OF_TWO = group == 0 ? 2 : 6, OF_FOUR = 2 * (group % 4) + 1;
    wire is_first = !pairs_qq && !followed_qq && group == 0;
    wire is_last = followed_qq || (!pairs_qq && 32'(groups_qq) == group + 1);
    logic [BITS-1:0] eighth_q, offset_q;
    logic exists_q, exists_qq, is_first_q, is_last_q;
    always_ff @(posedge clk_i) begin
      eighth_q <= followed_qq ? g_eighth[group+1].place_q & ~BITS'(3) :
          is_first ? g_eighth[0].place_q : is_last ? g_eighth[8].place_q :
          groups_qq == 4'd2 && group < 2 ? g_eighth[OF_TWO].place_q :
          groups_qq == 4'd4 && group < 4 ? g_eighth[OF_FOUR].place_q : g_eighth[group].place_q;
      {exists_q, is_first_q, is_last_q} <= {followed_qq || 32'(groups_qq) > group, is_first, is_last};

      offset_q  <= (is_first_q ? from_first_q : is_last_q ? from_last_q : from_inner_q) - eighth_q;
      exists_qq <= exists_q;
    end

    logic is_near_q;
    always_ff @(posedge clk_i)
      is_near_q <= exists_qq && (offset_q[BITS-1:NEAR_BITS-1] == '0 || &offset_q[BITS-1:NEAR_BITS-1]);
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire [NEAR_BITS:0] member = {offset_q[NEAR_BITS-1], offset_q[NEAR_BITS-1:0]} + (NEAR_BITS + 1)'(lane);
      wire unused_odd = member[0];
      logic is_within_q;
      logic [1:0] place_q;
      always_ff @(posedge clk_i) begin
        is_within_q <= member[NEAR_BITS:2] == '0 && !(pairs && member[1]);
        place_q     <= offset_q[1:0] + 2'(lane);
      end

      // Is a pilot, the group, and the place within it. At most one group hits a lane, so OR merges them.
      wire [5:0] hit = {6{is_near_q && is_within_q}} & {1'b1, 3'(group), place_q};
      wire [5:0] merged;
      if (group == 0) begin : g_first
        assign merged = hit;
      end else begin : g_next
        assign merged = hit | g_group[group-1].g_lane[lane].merged;
      end
    end
  end endgenerate

  generate for (lane = 0; lane < LANES; lane++) begin : g_out
    wire [5:0] hit = g_group[GROUPS-1].g_lane[lane].merged;
    always_ff @(posedge clk_i) begin
      is_pilot_o[lane]    <= hit[5];
      is_end_o[lane]      <= hit[0] && (hit_pairs_q || hit[1]);
      group_o[3*lane+:3]  <= hit[4:2];
      number_o[5*lane+:5] <= hit_pairs_q ? {1'b0, hit[4:2], hit[0]} : hit[4:0];
    end
  end endgenerate
endmodule
