// How the registers of pnt_stream relate to the books of packet_proof. These are asserted like the rest, never assumed.
// With them one step of induction proves everything, where the shortest packet has one or two beats.
localparam int FETCH = PHASE - 2;
localparam int END_BITS = 1 + $bits(lanes_t);

function automatic count_t wrap(count_t count, count_t period);
  return count >= period ? count - period : count;
endfunction

`define FRAMER dut.u_framer
`define HEADER dut.u_framer.g_any_size.u_header
`define QUEUE dut.g_any_size.u_packet_queue
`define SCHEDULER dut.u_scheduler
`define BUFFER dut.u_sample_buffer
`define FIFO dut.u_output_fifo

// Counted from the output backwards: how many beats lie ahead of each place.
wire count_t before_fetched = count_t'(m_axis_tvalid);
wire count_t before_fifo = before_fetched + `FIFO.fetched_valid_q;
wire count_t in_fifo = count_t'(`FIFO.fill_q) - `FIFO.freed_o;
count_t [RESULT:0] before_stage;
assign before_stage[RESULT] = before_fifo + in_fifo;
for (genvar k = 0; k < RESULT; k++) assign before_stage[k] = before_stage[k+1] + request[k+1];
wire count_t before_buffer = before_stage[FETCH];
wire count_t left = count_t'(`SCHEDULER.g_any_size.left_q);
wire count_t before_queue = flying + (read_valid_o ? left + ONE : ZERO);

logic [FETCH:1] last;
for (genvar k = 1; k <= FETCH; k++) assign last[k] = dut.u_buffer_read.g_line.line_q[2*k-2];
wire count_t waiting = count_t'(`SCHEDULER.waiting_q), queued = waiting + count_t'($countones(completed));
wire count_t queue_page = count_t'(`QUEUE.page), framer_page = count_t'(`FRAMER.page);
wire count_t arriving = count_t'($countones(taken_q));
wire busy = read_valid_o || row_valid_o;

// The sample buffer, counted from its read address: the end of the whole packets, of all beats, and the followed one.
// These are counters of their own, since a solver is far quicker with those than with long sums.
count_t page_start, written, buffer_rank;
always_ff @(posedge clk_i) begin
  page_start  <= (complete_o ? written + ONE : page_start) - request[FETCH];
  written     <= (early_tlast_o ? page_start : written + write_valid_o) - request[FETCH];
  buffer_rank <= (!pick ? buffer_rank : early_tlast_o ? page_start : written + write_valid_o) - request[FETCH];
  if (rst_i) {page_start, written} <= '0;
end
wire count_t read_address = count_t'(`BUFFER.read_address), fifo_address = count_t'(`FIFO.read_address);

// Each packet of the queue follows right behind the one before.
count_t before_page[PAGES], last_beat_in[PAGES];
word_t word_in[PAGES];
logic [PAGES-1:0] is_queued;
for (genvar page = 0; page < PAGES; page++) begin : g_page
  wire count_t rank = wrap(page + PAGES - queue_page, PAGES);
  wire is_new = complete_o && write_page_o == page;
  wire [pnt_pkg::BEAT_BITS+pnt_pkg::PACKET_BITS-1:0] entry = is_new ? {write_beat_o, write_packet_o} : `QUEUE.memory[page];
  wire count_t behind = rank + ONE == queued ? owed : before_page[(page+1)%PAGES];
  assign is_queued[page] = rank < queued;
  assign last_beat_in[page] = count_t'(entry >> pnt_pkg::PACKET_BITS);
  assign word_in[page] = {is_new ? `FRAMER.bank_o : dut.page_bank_q[page], entry[pnt_pkg::PACKET_BITS-1:0]};
  always_ff @(posedge clk_i) before_page[page] <= (complete && framer_page == page ? owed : before_page[page]) - take;
  always_comb
    if (started && is_queued[page]) begin
      assert (entry >> pnt_pkg::PACKET_BITS < BEATS);
      assert (before_page[page] >= before_queue && before_page[page] < owed);
      assert (before_page[page] + last_beat_in[page] + ONE == behind);
      assert (rank != ZERO || before_page[page] == before_queue);
    end
end

// How many cycles the oldest packet has waited with nothing ahead of it, and how many the foremost beat has been on its way.
count_t waited, age;
always_ff @(posedge clk_i) waited <= !rst_i && waiting != ZERO && flying == ZERO && !read_valid_o && !dut.start ? waited + ONE : ZERO;
always_comb begin
  age = ZERO;
  for (int k = 0; k <= STORE; k++) if (completed[k]) age = count_t'(k);
  if (waiting != ZERO) age = count_t'(STORE + 1) + waited;
  for (int k = 0; k <= RESULT; k++) if (request[k]) age = count_t'(STORE + LONGEST_WAIT + 2 + k);
  if (in_fifo != ZERO) age = count_t'(STORE + LONGEST_WAIT + RESULT + 3);
  if (`FIFO.fetched_valid_q) age = count_t'(STORE + LONGEST_WAIT + RESULT + 4);
  if (m_axis_tvalid) age = count_t'(STORE + LONGEST_WAIT + RESULT + 5);
end

// The header's pipeline holds the beats that were taken.
localparam int INPUT_BITS = LANES * LANE_BITS * 9 / 8 + 1;
wire [15:0] size_2 = 12 * tuser_q[2][pnt_pkg::USER_PRBS_LSB+:pnt_pkg::USER_PRBS_BITS];
wire [15:0] size_3 = 12 * tuser_q[3][pnt_pkg::USER_PRBS_LSB+:pnt_pkg::USER_PRBS_BITS];
wire word_t decoded = word_t'(`FRAMER.packet);
for (genvar k = 1; k <= HEADER; k++) begin : g_header
  wire [INPUT_BITS-1:0] beat = `FRAMER.u_input.g_line.line_q[(k-1)*INPUT_BITS+:INPUT_BITS];
  always_comb if (started && taken_q[k]) assert ({beat[INPUT_BITS-1-:LANES*LANE_BITS], beat[0]} == {tdata_q[k], tlast_q[k]});
end

// tready comes late, so the beats that it let in may still complete packets. Bit k: one was complete k + 1 cycles ago.
logic [HEADER:0] recent;
always_ff @(posedge clk_i) recent <= rst_i ? '0 : {recent[HEADER-1:0], complete};
wire [HEADER:0] let_in = {taken_q, `FRAMER.ready_q};
for (genvar k = 0; k <= HEADER; k++) begin : g_slack
  always_comb if (started && let_in[k]) assert (`FRAMER.held_q < PAGES - pnt_pkg::PAGE_SLACK + $countones(recent[k:0]));
end

// The queue's outputs follow its oldest entry in two steps, behind a start or a write.
localparam int DUE = pnt_pkg::BEATS + STORE - 2, FILL_LIMIT = pnt_pkg::BUFFER_DEPTH - pnt_pkg::BUFFER_SLACK;
wire fetched = (!row_valid_o || row_o >= 1) && (waiting != ZERO || completed[STORE:2] != '0);
wire shown = (!row_valid_o || row_o >= 2) && (waiting != ZERO || (completed & ~(STORE + 1)'(7)) != '0);
wire [15:0] age_1 = `QUEUE.age_q - 16'd1, age_2 = `QUEUE.age_q - 16'd2;
wire count_t fill = count_t'(`BUFFER.g_fill.fill_q);

count_t wanted_page;
always_ff @(posedge clk_i) if (pick) wanted_page <= framer_page;
wire [END_BITS-1:0] wanted_end = {wanted_last, last_lanes_of(wanted_word)};
wire count_t buffer_place = wrap(read_address + buffer_rank, BUFFER_DEPTH);
wire count_t fifo_place = wrap(fifo_address + ahead - before_fifo, FIFO_DEPTH);

always_comb begin
  if (started) begin
    counts_in_range : assert (in_beat < BEATS && queue_page < PAGES && row_o < ROWS && (!write_valid_o || past_beat < BEATS));
    sizes_in_range : assert (waiting <= PAGES && in_fifo <= FIFO_DEPTH && `SCHEDULER.room_q <= FIFO_DEPTH && `FRAMER.held_q <= PAGES);
    books_add_up : assert (flying == before_stage[0] && before_queue <= owed && (queued != ZERO || owed == before_queue));
    quiet_by_age : assert (quiet <= age);
    wait_is_short : assert (waited <= LONGEST_WAIT && (waited == ZERO || (waiting != ZERO && flying == ZERO && !read_valid_o)));
    wait_ages : assert (waited < 1 || `QUEUE.age_q == 16'(`QUEUE.now_q - 16'd1 - `QUEUE.began_q));
    wait_ends_when_due : assert (waited < 2 || `QUEUE.due_o == (age_1 >= DUE));
    wait_by_age : assert (waited < 3 || (age_2 < DUE && age_2 + 3 >= waited));

    header_taken : assert (`FRAMER.u_arrived.g_line.line_q == taken_q);
    header_words : assert ((!taken_q[1] || `HEADER.user_q == tuser_q[1]) && (!taken_q[2] || `HEADER.user_qq == tuser_q[2]) && (!arrived || `FRAMER.tuser == tuser_q[3]));
    if (taken_q[2] && `HEADER.is_size_q != '0)
      header_size : assert (`HEADER.index < pnt_pkg::SIZE_COUNT && size_of(word_t'(`HEADER.index)) == size_2 && `HEADER.last_sample_q == size_2 - 1'b1);
    if (arrived && legal) begin
      header_packet : assert (decoded[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS] < pnt_pkg::SIZE_COUNT && size_of(decoded) == size_3);
      header_beats : assert (`HEADER.last_beat_o == last_beat_of(decoded) && `HEADER.single_o == (last_beat_of(decoded) == ZERO));
      header_lanes : assert (`HEADER.kept_o == {LANES{1'b1}} >> LANES - last_lanes_of(decoded));
    end

    framer_output : assert (recent[0] == complete_o && (write_valid_o || !(complete_o || early_tlast_o)) && !(complete_o && early_tlast_o));
    framer_counts_on : assert (!write_valid_o || in_beat == (complete_o || early_tlast_o ? ZERO : past_beat + ONE));
    framer_writes_in_turn : assert (!write_valid_o || (write_page_o < PAGES && (complete_o ? next(write_page_o, PAGES) : write_page_o) == framer_page));
    framer_had_page : assert (!write_valid_o || complete_o || `FRAMER.held_q < PAGES);
    packets_take_time : assert (LANES >= 12 || (recent & recent >> 1) == '0);
    lines_agree : assert (dut.u_stored.g_line.line_q == complete_q);
    framer_state : assert (`FRAMER.beat == in_beat && `FRAMER.g_any_size.first_q == (in_beat == ZERO) && `FRAMER.g_any_size.skipping_q == skipping);
    framer_skips_whole : assert (!skipping || in_beat == ZERO);
    framer_most : assert (`FRAMER.last_of_most == (in_beat == BEATS - ONE));
    framer_page_in_turn : assert (framer_page == wrap(queue_page + queued, PAGES) && `FRAMER.unused_last_page == (framer_page == PAGES - ONE));
    framer_held : assert (`FRAMER.held_q == queued + read_valid_o + count_t'($countones(last)));
    if (in_beat != ZERO) begin
      framer_word : assert ({`FRAMER.bank_o, `FRAMER.packet_o} == word_q && word_q[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS] < pnt_pkg::SIZE_COUNT);
      framer_left : assert (in_beat <= last_beat_of(word_q) && `FRAMER.g_any_size.left_q == last_beat_of(word_q) - in_beat);
      framer_end : assert (`FRAMER.g_any_size.last_q == in_last && `FRAMER.g_any_size.kept_q == {LANES{1'b1}} >> LANES - last_lanes_of(word_q));
    end

    queue_last_page : assert (`QUEUE.unused_last_page == (queue_page == PAGES - ONE));
    queue_fetched : assert (!fetched || `QUEUE.oldest_q == `QUEUE.memory[queue_page]);
    queue_shown : assert (!shown || {`QUEUE.began_q, `QUEUE.last_beat_o, `QUEUE.packet_o} == `QUEUE.memory[queue_page]);
    rows_beside_beats : assert (!row_valid_o || (request[row_o] && (read_valid_o || (last & ~({FETCH{1'b1}} << row_o)) != '0)));
    scheduler_page : assert (read_page_o < PAGES && (busy ? next(read_page_o, PAGES) : read_page_o) == queue_page);
    scheduler_last_page : assert (`SCHEDULER.unused_last_page == (read_page_o == PAGES - ONE));
    scheduler_rows : assert (row_last_o == (row_o == ROWS - ONE) && (row_valid_o || row_o == '0));
    scheduler_beats : assert (read_last_o == (read_valid_o && left == ZERO) && (!read_valid_o || `SCHEDULER.g_any_size.left_q < BEATS));
    scheduler_room : assert (`SCHEDULER.room_q + flying - before_fifo + `FIFO.freed_o == FIFO_DEPTH);
    scheduler_has_room : assert (`SCHEDULER.has_room ? `SCHEDULER.room_q > BEATS : `SCHEDULER.room_q <= BEATS + 2 || (`SCHEDULER.room_q == FIFO_DEPTH && waiting == ZERO));
    scheduler_booked : assert (!read_valid_o || `SCHEDULER.room_q > left);

    buffer_read : assert (read_address < BUFFER_DEPTH && `BUFFER.unused_last == (read_address == BUFFER_DEPTH - ONE));
    buffer_whole : assert (before_buffer + page_start + (complete_o ? past_beat + ONE : ZERO) == owed && page_start <= owed);
    buffer_partial : assert (written == page_start + (write_valid_o ? past_beat : in_beat));
    buffer_has_next : assert (!request[FETCH] || page_start != ZERO);
    buffer_in_range : assert (page_start <= written && written <= BUFFER_DEPTH);
    no_buffer_overrun : assert (written + write_valid_o + arriving <= BUFFER_DEPTH);
    buffer_page : assert (`BUFFER.page_start_q == wrap(read_address + page_start, BUFFER_DEPTH));
    buffer_write : assert (`BUFFER.write_address_q == wrap(read_address + written, BUFFER_DEPTH));
    buffer_fill : assert ($clog2(BUFFER_DEPTH + 1)'(`BUFFER.g_fill.fill_q + `BUFFER.g_fill.change_q) == written);
    buffer_fill_is_late : assert (fill <= BUFFER_DEPTH && written <= fill + ONE && fill <= owed + BEATS);
    buffer_room : assert (`BUFFER.room_o ? fill <= FILL_LIMIT : owed + BEATS + 1 >= FILL_LIMIT);
    buffer_ready : assert (!`FRAMER.ready_q || fill <= FILL_LIMIT + 1);

    framer_nulls : assert (`FRAMER.g_any_size.null_lanes_q ==
        ({LANES{!`FRAMER.g_any_size.first_q && `FRAMER.g_any_size.last_q}} & ~`FRAMER.g_any_size.kept_q));
    fifo_read : assert (fifo_address < FIFO_DEPTH && `FIFO.unused_read_last == (`FIFO.next_address == FIFO_DEPTH - ONE));
    fifo_next : assert (`FIFO.stepped_q || `FIFO.next_address == wrap(fifo_address + ONE, FIFO_DEPTH));
    fifo_write : assert (`FIFO.write_address == wrap(fifo_address + in_fifo, FIFO_DEPTH));
    fifo_last_write : assert (`FIFO.unused_write_last == (`FIFO.write_address == FIFO_DEPTH - ONE));
    fifo_filled : assert (`FIFO.filled_q == (in_fifo != ZERO));

    if (following) begin
      followed_is_inside : assert (ahead < owed + in_beat && wanted_page < PAGES && wanted_beat < BEATS);
      if (ahead >= owed) begin
        followed_in_framer : assert (ahead == owed + wanted_beat && wanted_word == word_q && wanted_page == framer_page);
      end else if (ahead >= before_queue) begin
        followed_in_queue : assert (is_queued[wanted_page] && word_in[wanted_page] == wanted_word && last_beat_in[wanted_page] == last_beat_of(wanted_word));
        followed_in_page : assert (ahead == before_page[wanted_page] + wanted_beat && wanted_beat <= last_beat_of(wanted_word));
      end else if (ahead >= flying) begin
        followed_in_run : assert ({read_bank_o, read_packet_o} == wanted_word && read_beat_o < BEATS && ahead - flying + read_beat_o == wanted_beat);
        followed_run_ends : assert (read_beat_o + left == last_beat_of(wanted_word));
      end

      if (ahead >= before_buffer) begin
        followed_rank : assert (ahead == before_buffer + buffer_rank && buffer_rank <= ahead);
        followed_is_written : assert (buffer_rank < written + write_valid_o);
        followed_in_buffer : assert ((buffer_rank == written ? write_samples_o : `BUFFER.memory[buffer_place]) == wanted);
      end
      if (request[FETCH+1] && ahead == before_stage[FETCH+1]) followed_in_fetch : assert (`BUFFER.samples_q == wanted);
      if (ahead >= before_fifo && ahead < before_stage[RESULT])
        followed_in_fifo : assert ({`FIFO.memory[fifo_place], `FIFO.g_stored_ends.ends[fifo_place]} == {wanted, wanted_end});
      if (`FIFO.fetched_valid_q && ahead == before_fetched)
        followed_fetched : assert ({`FIFO.fetched_q, `FIFO.g_stored_ends.fetched_end_q} == {wanted, wanted_end});
    end
  end
end

for (genvar k = 1; k <= RESULT; k++) begin : g_stage
  wire is_followed = started && following && request[k] && ahead == before_stage[k];
  always_comb if (is_followed) assert (dut.g_any_size.u_result_end.g_line.line_q[END_BITS*(k-1)+:END_BITS] == wanted_end);
  if (k <= FETCH) begin : g_before_fetch
    always_comb if (started) assert (dut.u_buffer_read.g_line.line_q[2*k-1] == request[k] && (request[k] || !last[k]));
  end
  if (k >= PHASE) begin : g_with_samples
    always_comb if (is_followed) assert (samples[k] == wanted);
  end
end
